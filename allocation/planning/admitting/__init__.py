"""The pieces with which `planning.admission` decides who gets a permit.

risk        a section's chance of overflow, with `batched_risk` for many at once and for swing
limits      limits by a ceiling or by equal risk, where a section has one rate
published   limits by the paper's formula
claims      what ties a person to some spaces: a pin, or a protected permit
protection  limits raised for protected holders
queue       the order of the queue, and going down it
"""
