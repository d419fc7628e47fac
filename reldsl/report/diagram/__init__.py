"""The block diagram: `fold` picks what is shown, `layout` places it, and templates/diagram.html draws it as SVG."""
