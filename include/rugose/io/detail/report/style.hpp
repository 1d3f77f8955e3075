// The report's fixed markup and its style sheet.
#pragma once

#include <string_view>

namespace rugose::detail::page {

inline constexpr std::string_view head = R"html(<meta charset=utf-8>
<meta name=viewport content="width=device-width, initial-scale=1">
<meta http-equiv=Content-Security-Policy
      content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
)html";

inline constexpr std::string_view body = R"html(
<p id=status>The pictures need JavaScript, in a browser from 2023 or later.</p>
<nav id=clock hidden>
  <button id=play>Play</button>
  <input id=time type=range min=0 value=0 aria-label=Time>
  <output id=now></output>
</nav>
<section id=surface hidden>
  <h2>Surface</h2>
  <div class=controls>
    <label>Colour <select id=paint></select></label>
    <label>Height <input id=stretch type=range min=-6 max=6 value=0> <output id=stretched></output></label>
    <label>Zoom <input id=zoom type=range min=0 max=3 step=0.1 value=0></label>
    <button id=above>From above</button>
    <span class=hint>Drag or use the arrow keys to turn it.</span>
  </div>
  <figure>
    <canvas width=1280 height=720 tabindex=0 role=img aria-label="The shaded surface"></canvas>
    <div class=scale></div>
    <div class=legend></div>
  </figure>
</section>
<section id=fields hidden>
  <h2>Fields</h2>
  <div class=controls>
    <label>Slice <select id=plane></select></label>
    <label><input id=rescale type=checkbox> Fit the ranges to each time</label>
    <span class=hint></span>
  </div>
  <div class=cards></div>
</section>
<section id=series hidden>
  <h2>Series</h2>
  <div class=controls><span class=hint></span></div>
  <div class=cards></div>
</section>
)html";

inline constexpr std::string_view style = R"css(
:root { --ink: #222; --faint: #666; --rule: #ddd; --accent: #0072b2; --mark: #d55e00; }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { max-width: 76rem; margin: 0 auto; padding: 0 1rem 3rem; background: #f7f7f5; color: var(--ink);
       font: 15px/1.45 system-ui, sans-serif; font-variant-numeric: tabular-nums; }
h1 { margin: 1.2rem 0 0; font-size: 1.8rem; overflow-wrap: anywhere; }
h2 { margin: 1.6rem 0 .4rem; font-size: 1.2rem; }
header p, .hint, .comment { margin: 0; color: var(--faint); }
button, select { padding: .2rem .7rem; font: inherit; }
input { accent-color: var(--accent); vertical-align: middle; }
#notes { margin: .6rem 0; padding: 0; list-style: none; }
#notes li { margin: .3rem 0; padding: .4rem .7rem; border-left: 4px solid var(--mark); background: #fff; }

#clock { position: sticky; top: 0; z-index: 1; display: flex; gap: 1rem; align-items: center; padding: .6rem 0;
         border-bottom: 1px solid var(--rule); background: inherit; }
#play { width: 5rem; }
#time { flex: 1; min-width: 0; }
#now { min-width: 7rem; font-weight: 600; text-align: right; }
#stretched { display: inline-block; min-width: 3.5rem; }

.controls { display: flex; flex-wrap: wrap; gap: .4rem 1.4rem; align-items: center; margin-bottom: .6rem; }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(17rem, 100%), 1fr)); gap: .8rem; }
#fields .cards { grid-template-columns: repeat(auto-fit, minmax(min(22rem, 100%), 1fr)); }
#fields figure { max-width: 37rem; }
figure, pre { margin: 0; padding: .7rem; border: 1px solid var(--rule); border-radius: 6px; background: #fff; }
pre { overflow-x: auto; font-size: 13px; }
figcaption { display: flex; gap: 1rem; justify-content: space-between; margin-bottom: .3rem; font-weight: 600; }
figcaption output { color: var(--faint); font-weight: 400; white-space: nowrap; }
canvas, svg { display: block; width: 100%; }
#surface figure > * { max-width: min(100%, 115vh); margin-inline: auto; }
#surface canvas { cursor: grab; touch-action: none; }
#fields canvas { outline: 1px solid var(--rule); }

.scale { display: flex; gap: .5rem; align-items: center; margin: .3rem 0; font-size: 13px; white-space: nowrap; }
.scale i { flex: none; height: 4px; background: var(--ink); }
.legend { display: flex; flex-wrap: wrap; gap: .1rem .8rem; align-items: center; font-size: 13px; }
.legend i { display: inline-block; width: .9rem; height: .9rem; margin-right: .3rem; outline: 1px solid #0003;
            vertical-align: -2px; }
.legend i.ramp { flex: 1; max-width: 20rem; margin: 0; }

svg text { fill: var(--faint); font-size: 13px; }
svg .grid { stroke: #e8e8e8; }
svg .curve, svg .other { fill: none; stroke: var(--accent); stroke-width: 2; stroke-linejoin: round;
                         stroke-linecap: round; }
svg .other { stroke: #bbb; stroke-width: 1; }
svg .mark { fill: var(--mark); }
)css";

}  // namespace rugose::detail::page
