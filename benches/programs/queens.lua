local size, columns, abs = 9, {}, math.abs
local function is_safe(row, column)
  for earlier = 1, row - 1 do
    local taken = columns[earlier]
    if taken == column or abs(taken - column) == row - earlier then return false end
  end
  return true
end
local function ways(row)
  if row > size then return 1 end
  local found = 0
  for column = 1, size do
    if is_safe(row, column) then
      columns[row] = column
      found = found + ways(row + 1)
    end
  end
  return found
end
return ways(1) + ways(1) + ways(1)
