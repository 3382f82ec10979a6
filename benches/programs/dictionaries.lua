local counts, seen, seed, distinct = {}, {}, 1, 0
for i = 0, 299999 do
  seed = seed * 48271 % 2147483647
  local word = "w" .. seed % 5000
  counts[word] = (counts[word] or 0) + 1
  if not seen[seed % 100003] then seen[seed % 100003], distinct = i, distinct + 1 end
end
local squares = 0
for _, count in pairs(counts) do squares = squares + count * count end
return squares + distinct
