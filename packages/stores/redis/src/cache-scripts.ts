/** The numbers of the key's variants, newest first. */
const variants = `
local key, ids = KEYS[1], {}
for _, field in ipairs(redis.call('HKEYS', key)) do
  ids[#ids + 1] = tonumber(field:match('^(%d+):vary$'))
end
table.sort(ids, function(a, b) return a > b end)`

/**
 * Tests a variant against the request's offers, which are the arguments from `first` on. `matches`
 * throws for damaged conditions.
 */
const matching = (first: number): string => `
local offers = {}
for i = ${first}, #ARGV, 2 do
  offers[ARGV[i]] = offers[ARGV[i]] or {}
  offers[ARGV[i]][ARGV[i + 1]] = true
end
local function matches(id)
  local list = redis.call('HGET', key, id .. ':vary'):match('^%[.*')
  for _, condition in ipairs(cjson.decode(list)) do
    local offered = offers[condition[1]] or {[''] = true}
    if not (offered[condition[2]] or offered[condition[3]]) then return false end
  end
  return true
end`

export const lookupScript = `${variants} ${matching(1)}
for _, id in ipairs(ids) do
  local sound, matched = pcall(matches, id)
  if sound and matched then return redis.call('HMGET', key, id .. ':head', id .. ':body', id .. ':stale') end
end`

/**
 * Takes the ttl, the most variants, then conditions, head and body; empty conditions store nothing.
 * It adds before it removes: a full Redis refuses only a script whose first write takes memory.
 */
export const writeScript = `${variants} ${matching(6)}
local room = tonumber(ARGV[2])
if ARGV[3] ~= '' then
  local id = redis.call('HINCRBY', key, 'last', 1)
  redis.call('HSET', key, id .. ':vary', ARGV[3], id .. ':head', ARGV[4], id .. ':body', ARGV[5])
  redis.call('PEXPIRE', key, ARGV[1])
  room = room - 1
end
for _, id in ipairs(ids) do
  local sound, matched = pcall(matches, id)
  if room > 0 and sound and not matched then room = room - 1
  else redis.call('HDEL', key, id .. ':vary', id .. ':head', id .. ':body', id .. ':stale') end
end
if redis.call('HLEN', key) == 1 then redis.call('DEL', key) end`

/** A Redis that is too full to take the mark must not go on calling the responses valid. */
export const invalidateScript = `${variants}
for _, id in ipairs(ids) do
  if type(redis.pcall('HSET', key, id .. ':stale', 1)) == 'table' then return redis.call('DEL', key) end
end`

export const purgeScript = `return math.min(redis.call('DEL', unpack(KEYS)), 1)`
