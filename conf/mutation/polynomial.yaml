# Bounded polynomial mutation of one gene per child, on average.
_target_: composer.components.mutation.polynomial.Polynomial
index: 20
rate: null
own_dimension: false
step: bounded
children: all
