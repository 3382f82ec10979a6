local balls = {}
for i = 0, 99 do balls[i + 1] = {x = i * 1.0, y = 0.0, dx = 1.5, dy = i * 0.25, bounces = 0} end
for _ = 1, 8000 do
  for i = 1, #balls do
    local ball = balls[i]
    ball.x = ball.x + ball.dx
    ball.y = ball.y + ball.dy
    if ball.x < 0.0 or ball.x > 100.0 then
      ball.dx = -ball.dx
      ball.bounces = ball.bounces + 1
    end
  end
end
local total = 0
for _, ball in ipairs(balls) do total = total + ball.bounces + math.floor(ball.y) end
return total
