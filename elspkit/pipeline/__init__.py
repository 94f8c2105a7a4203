"""Run the compendium's notebooks, through DVC and papermill. No notebook imports this.

`stages` starts `dvc repro` for several stages at once, and `progress` shows it. Each stage calls
`notebook`, which executes one with papermill and its `parameters`. `inputs` checks that it used
only what dvc.yaml declares, and `folders` puts its results in place. `repository` opens DVC,
`freshness` tells a changed result from rounding, and `compendium` copies the whole out of the
package.
"""
