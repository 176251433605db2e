% The fourth rule of Example 3. Times count hours, and `attack` is a model: see fraud.py.

% Another device used this account three times in the month before.
regular_elsewhere(D, A)@[T, T] :-
    accessed(D, A)@[T, T], accessed(Other, A) at [T - 720, T - 1], Other \= D,
    atleast(3, accessed(Other, A) at [T - 720, T - 1]).

suspect(D, A)@[T, T] :- regular_elsewhere(D, A)@[T, T], attack(D, A, T).

% A device is a fraud if it is suspect on two accounts within an hour.
status(D, fraud)@[T, T] :- accessed(D, _)@[T, T], atleast(2, suspect(D, _) at [T, T + 1]).
