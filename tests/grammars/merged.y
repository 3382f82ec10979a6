/* LR(1), but merging its states makes conflicts. */
%%
s : 'a' x 'd' | 'b' y 'd' | 'a' y 'e' | 'b' x 'e' ;
x : 'c' ;
y : 'c' ;
