# Extra children: the foreign members that look least odd among the task's own.
_target_: composer.components.source.anomaly.AnomalyDetection
rate: 0.1
sources: 10
