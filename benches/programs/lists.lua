local function count_primes(limit)
  local is_prime = {}
  for n = 1, limit do is_prime[n] = true end
  local count = 0
  for n = 2, limit - 1 do
    if is_prime[n] then
      count = count + 1
      for multiple = n * n, limit - 1, n do is_prime[multiple] = false end
    end
  end
  return count
end
local total = 0
for _ = 1, 10 do total = total + count_primes(100000) end
return total
