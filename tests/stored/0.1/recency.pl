0.205 :: visit(X0, X1)@[T, T] :- visit(X0, X1)@[T1, _], T is T1 + 1d.  % kind=recency asks=object group=pair power=0.605 weight=20.2 age=-0.2 count=0.095 heat=0.225 share=0.517 body_support=120 support=25
0.125 :: visit(X0, X1)@[T, T] :- visit(X1, X0)@[T1, _], T is T1 + 1d.  % kind=recency asks=object group=pair power=0.605 weight=33.5 age=-0.515 count=0.037 heat=0.514 share=0.77 body_support=127 support=15
0.344 :: visit(X0, X1)@[T, T] :- invite(X1, X0)@[T1, _], T is T1 + 1d.  % kind=recency asks=object group=pair power=0.605 weight=228.0 age=-0.359 count=0.338 heat=0.957 share=-0.041 body_support=178 support=66
0.211 :: visit(X0, X1)@[T, T] :- trade(X1, X0)@[T1, _], T is T1 + 1d.  % kind=recency asks=object group=pair power=0.605 weight=32.5 age=-0.356 count=0.309 heat=0.955 share=-0.035 body_support=67 support=15
0.162 :: visit(X0, X1)@[T, T] :- accuse(X0, X1)@[T1, _], T is T1 + 1d.  % kind=recency asks=object group=pair power=0.605 weight=17.7 age=-0.37 count=0.305 heat=0.969 share=-0.023 body_support=121 support=19
0.16 :: visit(X0, X1)@[T, T] :- accuse(X1, X0)@[T1, _], T is T1 + 1d.  % kind=recency asks=object group=pair power=0.605 weight=18.2 age=-0.369 count=0.303 heat=0.968 share=-0.025 body_support=123 support=19
0.141 :: visit(X0, X1)@[T, T] :- invite(X0, X1)@[T1, _], T is T1 + 1d.  % kind=recency asks=object group=pair power=0.605 weight=128.0 age=-0.377 count=0.328 heat=0.973 share=-0.034 body_support=151 support=20
0.102 :: visit(X0, X1)@[T, T] :- trade(X0, X1)@[T1, _], T is T1 + 1d.  % kind=recency asks=object group=pair power=0.605 weight=30.2 age=-0.361 count=0.308 heat=0.961 share=-0.034 body_support=73 support=5
0.2 :: visit(X0, X1)@[T, T] :- linked(X0, X1)@[T1, _], T is T1 + 1d.  % kind=recency asks=object group=link power=0.574 weight=250.0 age=-0.692 count=-0.297 heat=0.324 share=0.349 body_support=326 support=66
0.082 :: visit(X0, X2)@[T, T] :- linked(X0, X1)@[T1, _], linked(X1, X2)@[T2, _], T is max(T1, T2) + 1d.  % kind=recency asks=object group=near power=0.115 weight=76.7 age=0.083 count=-0.053 heat=-0.075 share=0.707 body_support=622 support=51
0.0783 :: visit(X0, X2)@[T, T] :- linked(X0, X1)@[T1, _], visit(X1, X2)@[T2, _], T is max(T1, T2) + 1d.  % kind=recency asks=object group=peers power=-0.188 weight=95.9 age=-0.12 count=-0.088 heat=0.087 share=0.667 body_support=459 support=36
0.0798 :: visit(X0, X2)@[T, T] :- linked(X0, X1)@[T1, _], visit(X2, X1)@[T2, _], T is max(T1, T2) + 1d.  % kind=recency asks=object group=peers power=-0.188 weight=71.8 age=-0.142 count=-0.159 heat=0.089 share=0.708 body_support=452 support=36
0.0798 :: visit(X0, X2)@[T, T] :- visit(X0, X1)@[T1, _], linked(X1, X2)@[T2, _], T is max(T1, T2) + 1d.  % kind=recency asks=object group=peers power=-0.188 weight=106.0 age=-0.082 count=-0.119 heat=0.034 share=0.614 body_support=426 support=34
0.0852 :: visit(X0, X2)@[T, T] :- visit(X1, X0)@[T1, _], visit(X1, X2)@[T2, _], T is max(T1, T2) + 1d.  % kind=recency asks=object group=peers power=-0.188 weight=117.0 age=-0.04 count=0.088 heat=0.013 share=0.612 body_support=265 support=23
0.091 :: visit(X0, X3)@[T, T] :- linked(X0, X1)@[T1, _], linked(X1, X2)@[T2, _], visit(X2, X3)@[T3, _], T is max(T1, max(T2, T3)) + 1d.  % kind=recency asks=object group=peers power=-0.188 weight=157.0 age=-0.062 count=0.031 heat=0.033 share=0.592 body_support=592 support=54
0.091 :: visit(X0, X3)@[T, T] :- visit(X0, X1)@[T1, _], visit(X2, X1)@[T2, _], visit(X2, X3)@[T3, _], T is max(T1, max(T2, T3)) + 1d.  % kind=recency asks=object group=peers power=-0.188 weight=192.0 age=-0.062 count=0.045 heat=0.025 share=0.615 body_support=352 support=32
0.0841 :: likely_object(visit, X1)@[T, T] :- visit(_, X1)@[T1, _], T is T1 + 1d.  % kind=recency asks=object group=role power=0.127 weight=72.7 age=-0.095 count=-0.157 heat=0.041 share=0.722 body_support=642 support=54
0.0869 :: likely_object(visit, X1)@[T, T] :- visit(X1, _)@[T1, _], T is T1 + 1d.  % kind=recency asks=object group=role power=0.127 weight=195.0 age=0.056 count=-0.076 heat=-0.04 share=0.51 body_support=657 support=57
0.0853 :: likely_object(visit, X1)@[T, T] :- invite(_, X1)@[T1, _], T is T1 + 1d.  % kind=recency asks=object group=role power=0.127 weight=5.55 age=-0.044 count=-0.014 heat=0.601 share=-0.144 body_support=681 support=58
0.0992 :: likely_object(visit, X1)@[T, T] :- invite(X1, _)@[T1, _], T is T1 + 1d.  % kind=recency asks=object group=role power=0.127 weight=5.64 age=-0.044 count=-0.017 heat=0.6 share=-0.147 body_support=662 support=66
0.0865 :: likely_object(visit, X1)@[T, T] :- accuse(_, X1)@[T1, _], T is T1 + 1d.  % kind=recency asks=object group=role power=0.127 weight=5.68 age=-0.04 count=-0.014 heat=0.597 share=-0.148 body_support=590 support=51
0.0882 :: likely_object(visit, X1)@[T, T] :- linked(_, X1)@[T1, _], T is T1 + 1d.  % kind=recency asks=object group=activity power=0.541 weight=210.0 age=-0.072 count=-0.381 heat=-0.423 share=0.09 body_support=748 support=66
linked(X0, X1)@[B, E] :- invite(X0, X1)@[B, E].  % kind=link
linked(X0, X1)@[B, E] :- invite(X1, X0)@[B, E].  % kind=link
linked(X0, X1)@[B, E] :- visit(X0, X1)@[B, E].  % kind=link
linked(X0, X1)@[B, E] :- visit(X1, X0)@[B, E].  % kind=link
linked(X0, X1)@[B, E] :- accuse(X0, X1)@[B, E].  % kind=link
linked(X0, X1)@[B, E] :- accuse(X1, X0)@[B, E].  % kind=link
linked(X0, X1)@[B, E] :- trade(X0, X1)@[B, E].  % kind=link
linked(X0, X1)@[B, E] :- trade(X1, X0)@[B, E].  % kind=link
