<style>
  /* A page defines these colours for light and dark. On its own, the drawing uses the fallbacks. */
  .reductions { background: var(--card, #fff); font: 14px "DejaVu Sans Mono", Menlo, Consolas, monospace; }
  .reductions text { fill: var(--ink, #1c1e24); text-anchor: middle; dominant-baseline: central; white-space: pre; }
  .reductions rect { fill: var(--paper, #f6f5f1); stroke: var(--faint, #5c616d); }
  .reductions .edge path { fill: none; stroke: var(--faint, #5c616d); }
  .reductions .edge text { font-size: 12px; stroke: var(--card, #fff); stroke-width: 6px; paint-order: stroke; }
  .reductions .taken path { stroke: var(--accent, #1d5fc4); stroke-width: 3px; }
  .reductions .cycle path, .reductions .cycle rect { stroke: #e0403a; }
  .reductions .normal rect { fill: var(--made, #c7efcf); stroke: var(--made-line, #1a7a37); stroke-width: 3px; }
  .reductions .cut rect { stroke-dasharray: 5 4; }
  .reductions .current rect { fill: var(--lit, #dbe9ff); }
  .reductions .current path { stroke-width: 6px; }
  .reductions .note { font-size: 11px; text-anchor: end; }
  .reductions .legend { text-anchor: start; }
  .reductions .legend.taken { fill: var(--accent, #1d5fc4); }
  .reductions .legend.normal { fill: var(--made-line, #1a7a37); }
  .reductions .legend.cycle { fill: #e0403a; }
</style>
<marker id="head" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="11" markerHeight="11" markerUnits="userSpaceOnUse" orient="auto-start-reverse">
  <path d="M0,0 L10,5 L0,10 z" style="fill: var(--faint, #5c616d)"/>
</marker>
