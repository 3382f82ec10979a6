local capacity, best = 5000, {}
for room = 1, capacity + 1 do best[room] = 0 end
for item = 1, 300 do
  local weight, value = item * 37 % 91 + 1, item * 53 % 97
  for room = capacity + 1, weight + 1, -1 do
    if best[room - weight] + value > best[room] then best[room] = best[room - weight] + value end
  end
end
return best[capacity + 1]
