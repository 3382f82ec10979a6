/* Precedence, `%prec`, aliases and actions in the middle of rules. */
%{
#include <stdio.h>
static const char *closer = "}";
%}
%union { int number; char *text; }
%token <number> NUM
%token <text> NAME
%token IF "if" ELSE "else" WHILE "while" LE "<="
%nonassoc '<' LE
%left '+' '-'
%left '*'
%precedence NEG
%right '^'
%start program
%%
program : %empty | program statement ;
statement
    : NAME '=' expr ';'                  { store($1); }
    | "if" '(' expr ')' statement
    | IF '(' expr ')' statement "else" statement
    | WHILE { mark('}'); } '(' expr ')' { jump(); } statement
    | '{' { enter(); } program '}'
    | '{' '}'
    | error ';'
    ;
expr : expr '<' expr | expr "<=" expr | expr '+' expr | expr '-' expr | expr '*' expr
     | expr '^' expr | '-' expr %prec NEG | '(' expr ')' | NUM | NAME
     | expr '?' expr ':' expr
     ;
%%
int main(void) { return yyparse(); }
