local function escapes(cx, cy)
  local x, y = 0.0, 0.0
  for i = 0, 99 do
    local next = x * x - y * y + cx
    y = 2.0 * x * y + cy
    x = next
    if x * x + y * y > 4.0 then return i end
  end
  return 100
end
local total = 0
for row = 0, 239 do
  for column = 0, 239 do total = total + escapes(column / 80.0 - 2.0, row / 120.0 - 1.0) end
end
return total
