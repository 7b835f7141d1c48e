# A sample from the source's search distribution, or along its shape.
_target_: composer.components.transfer.knowledge_guided.KnowledgeGuided
domain: 0.5
