"""The paper's experiments, the tables behind its figures, and its claims."""
