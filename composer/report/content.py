"""What a report says, before it has a format."""

from dataclasses import dataclass, field

from composer.report import audit, gallery, protocol
from composer.report.beside_papers import published_tables
from composer.report.best_points import best_points_table
from composer.report.comparison import Comparison
from composer.report.entry import Entry, Key, Settings
from composer.report.gallery import Picture
from composer.report.sections import Section, arrange, spread
from composer.report.table import MISSING, Cell, Table


@dataclass
class Chapter:
    """`tables` are shown at once, and `details` on demand."""

    title: str
    tables: list[Table]
    details: list[Table] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    brief: bool = False
    """The audit's chapter has told the story of these jobs, so the terminal skips their tables."""


def chapters(entries: list[Entry], settings: Settings, *, figures: str = "some") -> list[Chapter]:
    """The audit, if there is one, and then a chapter per protocol."""
    audits = audit.find_audits(entries, settings)
    audited = {entry for each in audits for entry in each.jobs.values()}
    sections = arrange(entries, settings, audited=audited)
    found = [_chapter(section, settings, figures) for section in sections]
    if audits:
        for chapter in found:
            chapter.brief = len(audited) == len(entries)
        found.insert(0, Chapter("audit", [audit.summary_table(audits), *(each.table() for each in audits)]))
    return found


def _chapter(section: Section, settings: Settings, figures: str) -> Chapter:
    chapter = Chapter(section.title, [], notes=[*section.notes, *section.cautions.values()], entries=section.entries)
    covered: set[Key] = set()
    for place, metric in enumerate(section.metrics):
        comparison = Comparison(section, metric, settings)
        # Tasks of one objective and of several have different metrics, and each task must be in view.
        shown = chapter.tables if settings.metrics or not covered.issuperset(comparison.tasks) else chapter.details
        covered.update(comparison.tasks)
        if comparison.complete:
            shown.append(comparison.summary_table())
        shown += [comparison.scores_table(), *published_tables(section, metric)]
        if comparison.complete:
            chapter.details.append(comparison.mss_table())
        if place == 0 and figures != "none":
            chapter.pictures = list(gallery.pictures(comparison, every_task=figures == "all"))
    chapter.details += filter(
        None, [best_points_table(section), gallery.sources_table(section), _inputs_table(section)]
    )
    return chapter


def _inputs_table(section: Section) -> Table:
    header = ["algorithm", "runs", "budget", "pop_size", "seed", "input"]
    table = Table("inputs", f"{section.title}: inputs", header, notes=["Budgets and sizes are per task."])
    for entry in section.entries:
        job = entry.manifest
        texts = [
            entry.label,
            spread(len(runs) for runs in entry.scores[entry.metrics[0]].values()),
            spread(protocol.budgets(entry).values()),
            spread(plan.pop_size for plan in job.problems.values()) if job else "",
            str(job.seed) if job else "",
            str(entry.origin),
        ]
        table.rows.append([Cell(text or MISSING) for text in texts])
        numbers = [text.replace(",", "") for text in texts[1:-1]]
        table.records.append(dict(zip(header, [texts[0], *numbers, texts[-1]], strict=True)))
    return table
