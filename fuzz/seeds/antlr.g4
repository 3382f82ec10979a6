grammar A;
s : x+=ID (',' ~A)* EOF # All | {ok()}? '(' . ;
ID : [a-z]+ ;
A : 'a' -> skip ;
