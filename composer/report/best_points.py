"""The best point that each algorithm found, for tasks with named variables and one objective."""

from composer.report.sections import Section
from composer.report.table import Cell, Table, scientific
from composer.results.solutions import best_point, spell

MOST_TASKS = 50


def best_points_table(section: Section) -> Table | None:
    """A row for each variable of each best point, or None if there is none."""
    header = ["problem", "task", "algorithm", "run", "f", "variable", "value"]
    notes = ["Each point is the best of all runs. The CSV file has every digit."]
    table = Table("best points", f"{section.title}: best points", header, stub=3, notes=notes)
    for entry in section.entries:
        for problem, result in entry.results.items():
            named = [task for task, info in enumerate(result.tasks) if info.variables and info.n_obj == 1]
            if len(named) > MOST_TASKS and (note := f"Only {MOST_TASKS} tasks of {problem} are shown.") not in notes:
                notes.append(note)
            for task in named[:MOST_TASKS]:
                run, f, point = best_point(result, task) or (0, 0.0, {})
                lead = [problem, str(task + 1), entry.name, str(run + 1), scientific(f, 5)]
                for place, (name, value) in enumerate(point.items()):
                    texts = [*([""] * len(lead) if place else lead), name, spell(value, digits=6)]
                    table.rows.append([Cell(text) for text in texts])
                    exact = value if isinstance(value, str | int | float) else repr(value)
                    facts = [problem, task + 1, entry.label, run + 1, f, name, exact]
                    table.records.append(dict(zip(header, facts, strict=True)))
    return table if table.rows else None
