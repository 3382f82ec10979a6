local squares, total = {}, 0
for i = 1, 400000 do squares[i] = i * i % 1000 end
for _ = 1, 5 do
  for i = 1, 400000 do total = total + squares[i] end
end
return total
