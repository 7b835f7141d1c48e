# Whole generations from one source, drawn by similarity and past success.
_target_: composer.components.source.archive_reward.ArchiveReward
rate: 0.1
archive: 3
entry: 0.2
decay: 0.8
penalty: 0.8
