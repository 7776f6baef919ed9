"""The paper's checkable statements, each with its criterion, in the paper's order.

Where the paper says "almost", "about" or "few", the range here is our reading of that word. A
criterion is changed only to make it valid or true to the text, and is then run on fresh seeds.
"""

from tastemates.experiments.paper.claims import heterogeneity, quality, rewiring

CLAIMS = (*rewiring.CLAIMS, *heterogeneity.CLAIMS, *quality.CLAIMS)
