local function slice(xs, first, last)
  local part = {}
  for i = first, last do part[i - first + 1] = xs[i] end
  return part
end
local function merge_sort(xs)
  if #xs <= 1 then return xs end
  local middle = (#xs - #xs % 2) // 2
  local left, right = merge_sort(slice(xs, 1, middle)), merge_sort(slice(xs, middle + 1, #xs))
  local merged, i, j = {}, 1, 1
  while i <= #left or j <= #right do
    if j > #right or i <= #left and left[i] <= right[j] then
      merged[#merged + 1] = left[i]
      i = i + 1
    else
      merged[#merged + 1] = right[j]
      j = j + 1
    end
  end
  return merged
end
local xs = {}
for i = 0, 39999 do xs[i + 1] = i * 7919 % 100003 end
xs = merge_sort(xs)
return xs[101] + xs[20001]
