local function grow(depth)
  if depth == 0 then return {} else return {grow(depth - 1), grow(depth - 1)} end
end
local function size(tree)
  if #tree == 0 then return 1 else return 1 + size(tree[1]) + size(tree[2]) end
end
local total = 0
for _ = 1, 40 do total = total + size(grow(12)) end
return total
