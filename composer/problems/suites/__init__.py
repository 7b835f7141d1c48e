"""One module per benchmark suite, each with a function `build(problem name)`."""
