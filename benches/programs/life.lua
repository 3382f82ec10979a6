local side = 48
local function next(grid)
  local rows = {}
  for y = 1, side do
    local row = {}
    for x = 1, side do
      local around = -grid[y][x]
      for dy = -2, 0 do
        for dx = -2, 0 do around = around + grid[(y + dy) % side + 1][(x + dx) % side + 1] end
      end
      row[x] = (around == 3 or around == 2 and grid[y][x] == 1) and 1 or 0
    end
    rows[y] = row
  end
  return rows
end
local grid, total = {}, 0
for y = 0, side - 1 do
  grid[y + 1] = {}
  for x = 0, side - 1 do grid[y + 1][x + 1] = (x * x + y * 7) % 5 < 2 and 1 or 0 end
end
for _ = 1, 60 do grid = next(grid) end
for y = 1, side do
  for x = 1, side do total = total + grid[y][x] end
end
return total
