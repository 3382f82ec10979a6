local total, i = 0, 0
while i < 3000000 do
  if i % 3 == 0 or i % 5 == 0 then total = total + i else total = total - 1 end
  i = i + 1
end
return total
