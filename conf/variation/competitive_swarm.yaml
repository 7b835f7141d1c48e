# A particle follows the nearer of two elites, and keeps its velocity.
_target_: composer.components.variation.competitive_swarm.CompetitiveSwarm
elites: 10
