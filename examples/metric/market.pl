open@[2024-01-01, 2024-01-05].
open :- diamondminus[7d, 7d] open.

0.9 :: anniversary(acme)@2031-05-09.
celebrates_while_open(C) :- diamondminus[0, 3d] anniversary(C), open.
