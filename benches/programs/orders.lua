local regions, orders, max = {"north", "south", "east", "west"}, {}, math.max
for i = 0, 999 do
  orders[i + 1] = {region = regions[i % 4 + 1], price = 0.5 * (i % 90), qty = i % 7 + 1, gift = i % 11 == 0}
end
local function cost(order)
  local net = order.price * order.qty
  if order.region == "west" then net = net * 1.25 end
  if order.gift then return net + 2 else return max(net, 5.0) end
end
local totals, largest = {}, 0.0
for _ = 1, 400 do
  for _, order in ipairs(orders) do
    local amount = cost(order)
    totals[order.region] = (totals[order.region] or 0) + amount
    if amount > largest then largest = amount end
  end
end
return math.floor(totals.west + totals.north + largest)
