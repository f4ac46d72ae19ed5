fn ramp(share: f32) -> vec3f {
  var stops = STOPS;
  let place = share * f32(STOP_COUNT - 1);
  let below = min(u32(place), STOP_COUNT - 2);
  return mix(stops[below], stops[below + 1], place - f32(below));
}
