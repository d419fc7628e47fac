from reldsl.cli import main

main(prog_name="reldsl")
