-- For wrk, with one thread: a mixture of requests at a steady rate. The argument is requests a second.
local ffi = require("ffi")
ffi.cdef [[
struct timespec { long tv_sec, tv_nsec; };
int clock_gettime(int clock, struct timespec *time);
]]
local CLOCK_MONOTONIC = 1
local time = ffi.new("struct timespec")
local interval_ms, due_ms
local count = 0

function init(args)
  interval_ms = 1000 / tonumber(args[1])
end

function delay()
  ffi.C.clock_gettime(CLOCK_MONOTONIC, time)
  local now_ms = tonumber(time.tv_sec) * 1e3 + tonumber(time.tv_nsec) / 1e6
  due_ms = (due_ms or now_ms) + interval_ms
  return math.max(due_ms - now_ms, 0)
end

function request()
  count = count + 1
  local turn = count % 100
  if turn == 0 then
    return wrk.format("GET", "/api/snapshot")
  elseif turn % 10 == 1 then
    return wrk.format("GET", "/metrics")
  elseif turn % 10 == 2 then
    return wrk.format("PUT", "/api/messages/below?priority=-1&persist=false", nil, "No. " .. count)
  elseif turn % 10 <= 4 then
    return wrk.format("PUT", "/api/vars/count?persist=false", nil, tostring(count))
  end
  return wrk.format("GET", "/api/status")
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format('{"requests": %d, "seconds": %f, "errors": %d, "p50_us": %d, "p99_us": %d}',
    summary.requests, summary.duration / 1e6,
    errors.connect + errors.read + errors.write + errors.status + errors.timeout,
    latency:percentile(50), latency:percentile(99)))
end
