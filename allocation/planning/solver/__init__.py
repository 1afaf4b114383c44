"""Transportation problems, through `linprog`.

network        who may park where, as arrays, with `blocks` for its costs
flow           who fits at all, by maximum flow
lexicographic  several objectives, one after another
solve          one objective; start here
components     its independent subproblems
pricing        a guess at its dual prices, with `shared_pricing` where columns share a capacity
ties           tied distances, perturbed
matrix         its linear program
simplex        that program, handed to HiGHS
silence        keeping HiGHS off standard output
"""
