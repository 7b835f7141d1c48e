"""Result folders with made-up numbers, written through the real folder format."""

import numpy as np

from composer.results import Folder, History, Manifest, ProblemPlan, Result, TaskInfo, Transfers


def make_result(
    problem="P1", algorithm="a", *, level=1.0, tasks=2, n_obj=2, runs=8, budget=1000, metrics=("igd",), seed=0
):
    """Scores lie within 10% above `level`. Each task draws most on the one before it."""
    random = np.random.default_rng([seed, *problem.encode(), *algorithm.encode()])
    scores = level * random.uniform(1, 1.1, (runs, tasks))
    true = np.abs(random.normal(size=(200, n_obj)))
    true /= np.linalg.norm(true, axis=1, keepdims=True)
    steps = np.linspace(budget / 10, budget, 10).astype(int)
    history = scores[:, None] * np.geomspace(100, 1, 10)[:, None]
    made = np.ones((tasks, tasks), dtype=int) * 2 + 100 * np.eye(tasks, dtype=int)
    made += 20 * np.roll(np.eye(tasks, dtype=int), -1, axis=1)
    made = np.broadcast_to(np.arange(1, 11)[:, None, None] * made, (runs, 10, tasks, tasks))
    return Result(
        problem=problem,
        algorithm=algorithm,
        tasks=tuple(TaskInfo(name="", dim=2, n_obj=n_obj, front=true if n_obj > 1 else None) for _ in range(tasks)),
        x=np.zeros((runs, tasks, 20, 2)),
        f=true[:20] * (1 + scores[:, :, None, None]),
        violation=np.zeros((runs, tasks, 20)),
        size=np.full((runs, tasks), 20),
        scores={**dict.fromkeys(metrics, scores), "evaluations": np.full((runs, tasks), float(budget))},
        history=History(evaluations=steps, scores=dict.fromkeys(metrics, history)),
        transfers=Transfers(evaluations=steps, made=made, accepted=made // 2),
    )


def make_folder(path, algo="a", *, level=1.0, problems=("P1",), tasks=2, n_obj=2, **fields):
    """`fields` are the manifest's; the labels follow from them as they do in a job."""
    fields = {"suite": "toy", "runs": 8, "seed": 0, "budget": 1000, "pop_size": 20, "metrics": ["igd"]} | fields
    label = algo + ("" if fields.get("transfer_enabled", True) else " transfer_enabled=false")
    label += " own_source=true" if fields.get("own_source") else ""
    suite_label = fields["suite"] + (f" shift={fields['shift']}" if fields.get("shift") is not None else "")
    plan = ProblemPlan(tasks=tasks, budget=fields["budget"], pop_size=fields["pop_size"], block_size=8)
    named = {"slots": {}, "status": "finished", "label": label, "base_label": algo, "suite_label": suite_label}
    manifest = Manifest(algo=algo, problems=dict.fromkeys(problems, plan), **named | fields)
    sizes = {key: fields[key] for key in ("runs", "budget", "metrics", "seed")}
    results = [make_result(name, label, level=level, tasks=tasks, n_obj=n_obj, **sizes) for name in problems]
    folder = Folder(path)
    folder.write_manifest(manifest)
    for result in results:
        folder.write_result(result)
    folder.write_scores(manifest.suite_label, results)
    return path
