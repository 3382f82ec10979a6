local values, total = {1, 2.5, 3, 0.25, 7}, 0
for i = 0, 999999 do
  local x = i < 1000 and i or values[i % 5 + 1]
  local y = x * x - x + 2
  if y > x * 3 then total = total + y end
end
return math.floor(total)
