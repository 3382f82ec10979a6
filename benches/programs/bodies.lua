local bodies = {}
for i = 0, 4 do
  bodies[i + 1] = {x = i * 1.5, y = i * i * 0.25, z = 1.0 - i, vx = 0.1 * i, vy = 0.3 - 0.1 * i, vz = 0.05, mass = 1.0 + i}
end
local dt, sqrt = 0.001, math.sqrt
for _ = 1, 20000 do
  for i = 1, #bodies do
    local a = bodies[i]
    for j = i + 1, #bodies do
      local b = bodies[j]
      local dx, dy, dz = a.x - b.x, a.y - b.y, a.z - b.z
      local squared = dx * dx + dy * dy + dz * dz + 0.01
      local pull = dt / (squared * sqrt(squared))
      local own, other = a.mass * pull, b.mass * pull
      a.vx, a.vy, a.vz = a.vx - dx * other, a.vy - dy * other, a.vz - dz * other
      b.vx, b.vy, b.vz = b.vx + dx * own, b.vy + dy * own, b.vz + dz * own
    end
  end
  for i = 1, #bodies do
    local a = bodies[i]
    a.x, a.y, a.z = a.x + dt * a.vx, a.y + dt * a.vy, a.z + dt * a.vz
  end
end
return math.floor(bodies[1].x * 1000)
