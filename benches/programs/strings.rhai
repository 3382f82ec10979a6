let text = "";
for i in 0..150000 { text += "item " + i + ", " }
let sevens = 0;
for c in text { if c == '7' { sevens += 1 } }
text.len() + sevens
