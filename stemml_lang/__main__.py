from stemml_lang.cli import main

if __name__ == "__main__":
    main(prog_name="stemml")
