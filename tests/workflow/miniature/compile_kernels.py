from pathlib import Path

with Path("journal").open("a") as journal:
    print("compile_kernels", file=journal)
