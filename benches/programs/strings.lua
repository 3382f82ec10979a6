local parts = {}
for i = 0, 149999 do parts[#parts + 1] = "item " .. i .. ", " end
local text, sevens, byte = table.concat(parts), 0, string.byte
for i = 1, #text do
  if byte(text, i) == 55 then sevens = sevens + 1 end
end
return #text + sevens
