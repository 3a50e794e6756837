"""Rewrite tcgraph/server/jars.txt: every jar of the local server, with its SHA-256. Needs Maven.

Usage: python tools/pin_jars.py 5.26.30 5.24.0    (the versions of Neo4j and of Neo4j Browser)
"""

import argparse
import hashlib
import subprocess
import tempfile
from pathlib import Path

PINS = Path(__file__).parents[1] / "tcgraph" / "server" / "jars.txt"
HEADER = "# group:artifact:version[:classifier] SHA-256. Written by tools/pin_jars.py.\n"
POM = """<project><modelVersion>4.0.0</modelVersion>
<groupId>local</groupId><artifactId>server</artifactId><version>1</version><dependencies>
<dependency><groupId>org.neo4j</groupId><artifactId>neo4j</artifactId><version>{neo4j}</version></dependency>
<dependency><groupId>org.neo4j.client</groupId><artifactId>neo4j-browser</artifactId>
<version>{browser}</version></dependency></dependencies></project>"""


def pin(jar: Path, repository: Path) -> str:
    *group, artifact, version, _ = jar.relative_to(repository).parts
    classifier = jar.stem.removeprefix(f"{artifact}-{version}").removeprefix("-")
    coordinate = ":".join(filter(None, [".".join(group), artifact, version, classifier]))
    return f"{coordinate} {hashlib.sha256(jar.read_bytes()).hexdigest()}\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("neo4j")
    parser.add_argument("browser")
    versions = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "pom.xml").write_text(POM.format(neo4j=versions.neo4j, browser=versions.browser))
        repository = Path(folder, "jars")
        goal = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies"
        options = ["-DincludeScope=runtime", "-Dmdep.useRepositoryLayout", f"-DoutputDirectory={repository}"]
        subprocess.run(["mvn", "-B", "-q", "--strict-checksums", goal, *options], cwd=folder, check=True)
        pins = sorted(pin(jar, repository) for jar in repository.rglob("*.jar"))
    PINS.write_text(HEADER + "".join(pins))
    print(f"Pinned {len(pins)} jars in {PINS}")


if __name__ == "__main__":
    main()
