//! Random programs, from templates in which a capital letter is a hole for another.

use fastrand::Rng;

pub struct Family {
    prelude: &'static str,
    /// What runs again and again, and the variables that it may change.
    round: &'static str,
    variables: &'static str,
    /// By letter: the templates that mostly give one type. The first two have no deep holes.
    holes: &'static [(char, &'static [&'static str])],
}

impl Family {
    pub fn program(&self, rng: &mut Rng) -> String {
        let (round, variables) = (self.expand(rng, self.round, 0), self.variables);
        let body = format!("for turn in 0..9 {{ {round} }}; [{variables}]");
        let main = match rng.u8(..3) {
            0 => body,
            1 => format!("fn main({variables}) {{ {body} }}\nmain({variables})"),
            _ => format!("fn once(turn) {{ {round} }}\nmap(0..9, once)"),
        };
        let numbers = if rng.u8(..4) == 0 { "use exact\n" } else { "" };
        format!("{numbers}{}\n{main}\n[{variables}]", self.prelude)
    }

    fn expand(&self, rng: &mut Rng, template: &str, depth: usize) -> String {
        let mut text = String::new();
        for sign in template.chars() {
            match self.holes.iter().find(|(hole, _)| *hole == sign) {
                Some((_, table)) => {
                    let choice = table[rng.usize(..if depth < 3 { table.len() } else { 2 })];
                    text += &self.expand(rng, choice, depth + 1);
                }
                None => text.push(sign),
            }
        }
        text
    }
}

pub const MIXED: Family = Family {
    prelude: "a = 3; b = 2.5; xs = [1, 2, 3, 4]; s = \"né\"; m = [\"k\": 1, \"rows\": [[1, 2], [3, 4]]]; own = [0]
fn bump() { a += 1; xs[0] = a; m.k += 1; s += \"!\"; 1 }
fn grown(ys, y) = ys + [y]",
    round: "S; S; S",
    variables: "a, b, xs, s, m, own",
    holes: &[
        ('N', &[
    "a",
    "b",
    "1",
    "-2",
    "0.5",
    "7",
    "9223372036854775807",
    "N + N",
    "N - N",
    "N * N",
    "N / 4",
    "N div 3",
    "N % -5",
    "N % 3",
    "(N) ^ 2",
    "-N",
    "(N)",
    "xs[I]",
    "(L)[I]",
    "m.k",
    "m.rows[I][I]",
    "len(xs)",
    "len(T)",
    "sum(L)",
    "bump()",
    "abs(N)",
    "sqrt(b * b)",
    "floor(N)",
    "max(N, N)",
    "xs.pop()",
    "(m?.none ?? N)",
    "m?.rows[I]?.pop()",
    "exact(N) / 3",
    "(if C then N else N)",
    "(fn(x) = x + a)(N)",
    "a + 1 + a + 1 + a + 1 + a + 1 + a + 1 + a + 1 + a + 1 + N + N",
]),
        ('I', &["0", "1", "-1", "bump()", "len(xs) % 2"]),
        ('L', &[
    "xs",
    "own",
    "[N, N]",
    "L + L",
    "grown(L, N)",
    "(L).map(fn(x) = x * a)",
    "reversed(L)",
    "m.rows[I]",
]),
        ('T', &["s", "\"x\"", "T + T", "str(N)", "s[I]", "f\"{s}{N}{xs}{T:>4}\""]),
        ('C', &[
    "N < N",
    "N == N",
    "N >= N",
    "N < N <= N",
    "T != T",
    "L == L",
    "N in L",
    "N not in L",
    "not C",
    "(C and C)",
    "(C or C)",
    "true",
]),
        ('S', &[
    "a = N",
    "a += N",
    "a = a * N",
    "b -= N",
    "b = b / 2",
    "xs = L",
    "xs += L",
    "xs = xs + L",
    "xs = grown(xs, N)",
    "own = grown(own, N)",
    "own = reversed(own) + L",
    "xs[I] = N",
    "xs[I] += N",
    "xs.push(N)",
    "m.k = N",
    "m.k *= N",
    "m[T] = N",
    "m.rows[I][I] -= N",
    "m.rows[I].push(N)",
    "s += T",
    "s = s + T + T",
    "xs = xs + (0..I) + L",
    "for k in m do { m[T] = N; print(k, keys(m)[0]); break }",
    "a = a + N + N",
    "m.k = m.k + N",
    "m.rows[I] = m.rows[I] + L + L",
    "own = grown(own, len(own))",
    "own = grown(grown(own, N), len(own)) + L",
    "xs = L + grown(xs, xs[I])",
    "if C then return xs + [len(xs)] + L",
    "s = s + T",
    "print(N, L)",
    "{ let a, xs = [N, L]; S; print(a, xs) }",
    "for i, x in enumerate(L) { S; print(i, x) }",
    "if C then { S }",
    "if C then { S } else if C then { S } else { S }",
    "for i in 0..I + 2 do { S; if C then continue; print(i) }",
    "for x in L do { if C then break; S }",
    "{ let xs = L; let a = N; S; print(xs, a) }",
    "if C then return [N, L]",
]),
    ],
};

/// The lists `odd` and `keys` give one kind of value for some turns, and then others.
pub const NUMERIC: Family = Family {
    prelude: "i = 3; j = -5; x = 2.5e0; y = -7.5e-1; ints = [4, -1, 0, 9]; grid = [[1e0, 2e0], [5e-1, -0e0]]
r = [\"n\": 2, \"f\": 15e-1, \"on\": true, \"p\": [[\"f\": 1e0]]]; table = [1: 1, 2: 4, 0: 0]; word = \"abca\"; names = [\"a\", \"ab\"]
odd = [[1, 2, 3, 4, 5, 25e-1, 2 ^ 62, -2 ^ 63, 0], [1e0, 2e0, 3e0, 4e0, 5e0, 7, 1e308, 0, -0e0], [1, 2, 1, 2, 1, 2 ^ 53 + 1, 0, -1, nil]]
fn half(n) = n / 2
fn scaled(n, by) { let twice = n * 2; if twice > 9 then return by; twice * by }
fn total(xs, n) { let t = 0; for x in xs { if x > n then break; t += x }; while t > 9 do t = t div 2; t }
fn down(n) = if n <= 0 then j else down(n - 1) + i
pairs = [[1, 5e-1], [2, 1e0], [3, 2e0]]
fn sorted_out(xs) = reversed(xs) + [len(xs)]
fn grown(xs, x) = xs + [x]
fn pair(a, b) = [a, b]
fn first(xs) { let ys = xs[0]; xs = nil; ys[0] = 1; ys }
fn is_odd(n) = n % 2 == 1",
    round: "S; S; S; S",
    variables: "i, j, x, y, ints, grid, r, table, word, names, pairs",
    holes: &[
        ('I', &[
            "i", "turn", "j", "2", "-3", "7", "odd[0][turn]", "odd[2][turn]", "r.n", "ints[K]", "ints[turn % 4]", "table[turn % 3]",
            "len(ints)", "len(grid[0])", "(I + I)", "(I - I)", "(I * I)", "(i * j + I)", "(I div 4)", "(I div 3)", "(I % 8)", "(I % 5)",
            "(I % (I))", "(I div (I))", "(I) ^ 2", "2 ^ (turn * 9)", "-(I)", "abs(I)", "min(I, I)", "max(I, 1, I)", "floor(F)", "ceil(F)",
            "round(F)", "int(N)", "(if C then I else I)", "get(table, I, 0)", "scaled(I, I)", "total(ints, I)", "down(turn)", "(I / 2 * 2)", "get(r, names[K], 1)", "4611686018427387904", "len(word + str(I))", "ord(word[K])", "max(ints)", "sum(sorted_out(ints))",
        ]),
        ('F', &[
            "x", "y", "5e-1", "1e300", "odd[1][turn]", "r.f", "r.p[0].f", "grid[K][K]", "(F + N)", "(N - F)", "(F * N)", "(x * y - F)",
            "(x * i + F)", "(F / N)", "(N / F)", "(I / 4 * F)", "(F + I / (I))", "(F) ^ 2", "abs(F) ^ F", "-(F)", "abs(F)", "sqrt(abs(N))",
            "atan(F * 1e300)", "float(I)", "min(F, F)", "max(F, N)", "(F % 2)", "(F div 2)", "(if C then F else F)", "half(F)",
        ]),
        ('N', &["j", "x", "I", "I", "F", "F"]),
        ('K', &["0", "turn % 2", "-1", "1", "turn % 2 - 1", "turn div 4", "turn - 3"]),
        ('C', &[
            "i < j", "turn > 4", "I < I", "I == I", "F <= F", "N > N", "N != N", "2 >= N", "I < N <= N", "r.on", "not C", "(C and C)", "(C or C)", "is_odd(I)", "word in r", "I % 2 == 0", "j % 3 == 1", "I in table", "I not in table", "odd[2][turn] == nil", "word[K] == \"a\"", "word[turn % 4] != word[K]",
            "names[K] == \"ab\"", "names[K] == word", "names[K] < word", "I in ints", "ints != [I]",
        ]),
        ('S', &[
            "i = I", "x = F", "j += I", "j = I % 100", "y -= N", "y *= N", "x /= N", "i = N", "x = N", "i = i + I + I", "y = y + N + half(N)",
            "ints[K] = I", "ints[K] += N", "grid[K][K] = F", "grid[K][K] *= N", "r.n -= I", "r.f = F", "r.on = C", "r.p[0].f += N",
            "r.fresh = N", "table[I] = I", "table[turn % 3] += I", "ints.push(I)", "r[names[K]] = N", "names = [word, \"ab\"]", "{ let row = grid[K]; row[K] += N; y += row[0] }", "if i < j + 9 then while j > i and C do j -= 2", "if turn == 7 then is_odd = fn(n) = true", "grid[K].push(F)", "print(N, C)",
            "{ let kept = [grid, r, ints]; S; print(kept) }", "{ let i, x = [I, N]; S; print(i, x) }", "if C { S }", "if C { S } else { S }",
            "if C { S } else if C { S }", "if turn == 6 then word = \"ébca\"", "if turn == 5 then r = [\"on\": false, \"f\": 1, \"n\": 0, \"p\": r.p]",
            "for k in 0..=turn % 4 { S; if C then continue; j += k }", "for v in ints[0..3] { if C then break; y += v }",
            "for k in range(3, 0, -1) { S }", "{ let k = 0; while k < 3 and C { k += 1; S } }", "if turn > 6 and C then return N",
            "for i, x in pairs { S; if C then break; y += x }", "for key, j in table { S; i += key + j }", "{ let j, x = pairs[K]; S; y += j }",
            "{ let j, x = pair(I, N); y += x - j }", "pairs[K] = [I, N]", "word += chr(97 + turn)", "ints += [I]", "{ ints.push(I); j = ints.pop() }", "ints.insert(K, I)", "{ let big = 1; big *= I; big += N; y = big }", "ints = grown(ints, sum(ints))", "if turn == 6 then pairs[1] = [[1], 0..2, \"ab\", [1, 2, 3]][K]",
            "r.p = [[\"f\": F, \"all\": ints]]", "ints = first([ints, I])", "if C then table.remove(turn % 3)",
        ]),
    ],
};
