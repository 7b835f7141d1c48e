# A particle follows the nearer of two elites of the source, and keeps its velocity.
_target_: composer.components.variation.competitive_swarm.CompetitiveSwarm
elites: 10
