"""What a report says, before it has a format."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from composer.report import audit, gallery, protocol
from composer.report.beside_papers import published_tables
from composer.report.best_points import best_points_table
from composer.report.bibliography import citations_table
from composer.report.comparison import Comparison
from composer.report.effects import Effects, TooIncomplete
from composer.report.entry import Entry, Key, Settings
from composer.report.factors import Sweep, find_sweeps
from composer.report.gallery import Picture
from composer.report.names import give_names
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
    give_names(entries, settings.names, strict=False)
    if not any(entry.label == settings.against for entry in entries):
        named = (entry.label for entry in entries if entry.name.casefold() == (settings.against or "").casefold())
        settings = replace(settings, against=next(named, settings.against))
    audits = audit.find_audits(entries, settings)
    audited = {entry for each in audits for entry in each.jobs.values()}
    sections = arrange(entries, settings, audited=audited)
    # Inputs that share a label have labels of their own only now.
    give_names([*entries, *(entry for section in sections for entry in section.entries)], settings.names)
    controls = {entry.origin for entry in audited} - {each.plain.origin for each in audits}
    found = [
        _chapter(section, find_sweeps([e for e in section.entries if e.origin not in controls]), settings, figures)
        for section in sections
    ]
    if audits:
        for chapter in found:
            chapter.brief = len(audited) == len(entries)
        found.insert(0, Chapter("audit", [audit.summary_table(audits), *(each.table() for each in audits)]))
    for table in (table for chapter in found for table in chapter.tables + chapter.details):
        table.shorten()
    return found


def _chapter(section: Section, sweeps: Sequence[Sweep], settings: Settings, figures: str) -> Chapter:
    chapter = Chapter(section.title, [], notes=[*section.notes, *section.cautions.values()], entries=section.entries)
    covered: set[Key] = set()
    for place, metric in enumerate(section.metrics):
        comparison = Comparison(section, metric, settings)
        # Tasks of one objective and of several have different metrics, and each task must be in view.
        shown = chapter.tables if settings.metrics or not covered.issuperset(comparison.tasks) else chapter.details
        covered.update(comparison.tasks)
        analyses = _analyses(sweeps, comparison, chapter.notes)
        shown += [table for each in analyses for table in (each.effects_table(), each.interactions_table())]
        if comparison.complete:
            shown.append(comparison.summary_table())
        shown += [comparison.scores_table(), *published_tables(section, metric)]
        if comparison.complete:
            chapter.details.append(comparison.mss_table())
        if place == 0 and figures != "none":
            chapter.pictures = [picture for each in analyses for picture in gallery.effect_pictures(each)]
            chapter.pictures += gallery.pictures(comparison, every_task=figures == "all")
    chapter.details += filter(None, [best_points_table(section), gallery.sources_table(section)])
    chapter.details += filter(None, [citations_table(section.title, section.entries), _inputs_table(section)])
    return chapter


def _analyses(sweeps: Sequence[Sweep], comparison: Comparison, notes: list[str]) -> list[Effects]:
    """The effects of each sweep that has this metric. Of one that is too incomplete, `notes` gets the reason."""
    analyses = []
    for sweep in sweeps:
        try:
            if all(entry in comparison.costs for entry in sweep.options):
                analyses.append(Effects(sweep, comparison, named=len(sweeps) > 1))
        except TooIncomplete as reason:
            notes += [str(reason)] * (str(reason) not in notes)
    return analyses


def _inputs_table(section: Section) -> Table:
    header = ["algorithm", "runs", "budget", "pop_size", "seed", "input"]
    columns = ["algorithm", "label", *header[1:]]
    table = Table("inputs", f"{section.title}: inputs", columns, notes=["Budgets and sizes are per task."])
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
        table.rows.append([Cell(text or MISSING) for text in (entry.name, *texts)])
        numbers = [text.replace(",", "") for text in texts[1:-1]]
        table.records.append(dict(zip(header, [texts[0], *numbers, texts[-1]], strict=True)) | {"name": entry.name})
    return table
