"""From the paths on the command line to entries."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from composer.report.entry import Entry, natural
from composer.report.errors import ReportError
from composer.report.hypervolume import share_reference_points
from composer.report.score_files import Spellings, read_scores
from composer.report.spreadsheet import tidy
from composer.results import Folder, Result, Transfers, find_folders

# A sweep's folders have no order of their own. These come first, and so are what the others are tested against.
_LEADS = ("medley2", "medley", "mmtea_dts", "ct_emt_moes", "emt_pd", "momfia", "sm_mfea_das", "sm_mfea")


def collect(
    paths: Iterable[Path], notes: list[str], *, encoding: str | None = None, decimal: str | None = None
) -> list[Entry]:
    """The entries in the order of their paths. What is left out is added to `notes`."""
    sources: dict[Path, Folder | Path] = {}
    for path in paths:
        for source in _sources(path):
            sources.setdefault((source if isinstance(source, Path) else source.path).resolve(), source)

    # Folders are read first, so that their spelling of a name is the one that is kept.
    found: dict[Path, list[Entry]] = {}
    spellings = Spellings()
    for key, source in sources.items():
        if isinstance(source, Folder):
            found[key] = _read_folder(source, notes)
            for entry in found[key]:
                spellings.keep("suite", entry.suite)
                for problem in entry.problems:
                    spellings.keep("problem", problem)
    for key, source in sources.items():
        if isinstance(source, Path):
            found[key] = read_scores(source, spellings, notes, encoding=encoding, decimal=decimal)

    entries = _joined([entry for key in sources for entry in found[key]], notes)
    if not entries:
        raise ReportError(" ".join(["there is no finished job to report.", *notes]))
    for entry in entries:
        if not entry.metrics:
            raise ReportError(f"{entry.origin}: {entry.label} has no metric besides evaluations")
    share_reference_points(entries, notes)
    return entries


def _sources(path: Path) -> list[Folder] | list[Path]:
    if not path.exists():
        raise ReportError(f"{path}: no such folder or file")
    if not path.is_dir():
        return [path]
    if folders := find_folders(path):
        return sorted(folders, key=_place)
    if (path / "scores.csv").is_file():
        return [path / "scores.csv"]
    raise ReportError(f"{path}: there is no result folder in it (no manifest.json) and no scores.csv")


def _place(folder: Folder) -> tuple[object, ...]:
    try:
        job = folder.manifest()
    except (ValueError, OSError):
        return (len(_LEADS) + 1,)
    lead = _LEADS.index(job.algo) if job.algo in _LEADS else len(_LEADS)
    return lead, natural(job.label), job.suite_label, job.budget or 0, job.pop_size or 0, natural(str(folder.path))


def _read_folder(folder: Folder, notes: list[str]) -> list[Entry]:
    try:
        manifest = folder.manifest()
        if not manifest.has_results:
            notes.append(
                f"Left out {folder.path} ({manifest.label}): it is not finished; its status is {manifest.status}."
            )
            return []
        rows = folder.scores().groupby(["metric", "problem", "task"], sort=False)["value"]
    except (ValueError, OSError, KeyError) as error:
        notes.append(f"Left out {folder.path}: {tidy(str(error))}.")
        return []
    entry = Entry(
        label=tidy(manifest.label), suite=tidy(manifest.suite_label), origin=folder.path, scores={}, manifest=manifest
    )
    for (metric, problem, task), values in rows:
        entry.scores.setdefault(metric, {})[problem, int(task)] = values.to_numpy()
    unread: list[str] = []
    for problem in manifest.problems:
        try:
            entry.results[problem] = _pooled_transfers(folder.result(problem, genes=False))
        except (ValueError, OSError) as error:
            unread.append(f"{problem} ({error})" if not unread else problem)
    if unread:
        notes.append(f"{entry.label} is missing from the figures of {', '.join(unread)}.")
    return [entry]


def _pooled_transfers(result: Result) -> Result:
    """The report only shows transfers summed over runs, and with fifty tasks they are most of a result's size."""
    transfers = result.transfers
    return replace(result, transfers=Transfers._of(transfers.evaluations, transfers._by_pair.pooled()))


def _joined(entries: list[Entry], notes: list[str]) -> list[Entry]:
    """Put together the parts of a job that was split by problem. Runs on one problem are never pooled."""
    joined: list[Entry] = []
    parts: dict[Entry, int] = {}
    for entry in entries:
        same = (other for other in joined if _identity(other) == _identity(entry))
        whole = next((other for other in same if not set(other.problems) & set(entry.problems)), None)
        if whole is None:
            joined.append(entry)
            continue
        for metric, tasks in entry.scores.items():
            whole.scores.setdefault(metric, {}).update(tasks)
        whole.results.update(entry.results)
        if whole.manifest and entry.manifest:
            whole.manifest.problems.update(entry.manifest.problems)
        parts[whole] = parts.get(whole, 1) + 1
    notes += [
        f"{entry.label} on {entry.suite} is {n} inputs that hold different problems." for entry, n in parts.items()
    ]
    return joined


def _identity(entry: Entry) -> tuple[object, ...]:
    job = entry.manifest
    sizes = job and (job.seed, job.runs, job.metrics, *map(job.config.get, ("budget", "pop_size", "dtype")))
    return entry.label, entry.suite, sizes
