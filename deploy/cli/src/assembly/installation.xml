<?xml version="1.0" encoding="UTF-8"?>
<!-- deploy/target/holdfast/: all that the command line needs to run, wherever it is copied. -->
<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0">
  <id>installation</id>
  <formats>
    <format>dir</format>
  </formats>
  <includeBaseDirectory>false</includeBaseDirectory>
  <files>
    <file>
      <source>${project.build.directory}/${project.build.finalName}.jar</source>
      <outputDirectory>lib</outputDirectory>
      <destName>holdfast-cli.jar</destName>
    </file>
    <file>
      <source>${project.basedir}/../target/holdfast.war</source>
      <outputDirectory>server</outputDirectory>
    </file>
  </files>
  <dependencySets>
    <dependencySet>
      <outputDirectory>lib</outputDirectory>
      <useProjectArtifact>false</useProjectArtifact>
    </dependencySet>
    <dependencySet>
      <outputDirectory>server</outputDirectory>
      <outputFileNameMapping>glassfish.jar</outputFileNameMapping>
      <useProjectArtifact>false</useProjectArtifact>
      <scope>provided</scope>
      <includes>
        <include>org.glassfish.main.extras:glassfish-embedded-all</include>
      </includes>
    </dependencySet>
  </dependencySets>
</assembly>
