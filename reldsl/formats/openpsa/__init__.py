"""The Open-PSA Model Exchange Format (MEF): XML to .rel text, and a fault tree to XML."""
