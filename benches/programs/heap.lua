local heap = {}
local function add(item)
  local at = #heap + 1
  while at > 1 and heap[(at - at % 2) // 2] > item do
    local parent = (at - at % 2) // 2
    heap[at] = heap[parent]
    at = parent
  end
  heap[at] = item
end
local function take()
  local least, item, at = heap[1], heap[#heap], 1
  heap[#heap] = nil
  while 2 * at <= #heap do
    local child = 2 * at
    if child < #heap and heap[child + 1] < heap[child] then child = child + 1 end
    if heap[child] >= item then break end
    heap[at] = heap[child]
    at = child
  end
  if #heap > 0 then heap[at] = item end
  return least
end
local seed, check = 7, 0
for _ = 1, 50000 do
  seed = seed * 48271 % 2147483647
  add(seed % 100000)
end
while #heap > 0 do check = (check * 31 + take()) % 1000003 end
return check
