/* Three reductions in one cell, a useless rule, and states that precedence cuts off. */
%token A B
%left A
%%
s : p B | q B | r B | B | t ;
p : %empty ;
q : %empty ;
r : %empty ;
t : u A | A A B ;
u : A ;
idle : idle B ;
