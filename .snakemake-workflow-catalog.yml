# How the Snakemake workflow catalogue describes this workflow's use.
usage:
  mandatory-flags:
    desc: Install the package jtdvol beside Snakemake first, as environment.yml does.
    flags: ""
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
