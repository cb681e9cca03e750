pick(_, 0, end).
pick(From, Left, then(From, Rest)) :- From =< 24, From =< Left, Next is From + 1, Less is Left - From, pick(Next, Less, Rest).
pick(From, Left, Picked) :- From < 24, From < Left, Next is From + 1, pick(Next, Left, Picked).

:- initialization(main, main).
main :- findall(Picked, pick(1, 100, Picked), All), length(All, Count), writeln(Count).
