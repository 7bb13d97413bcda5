<?xml version="1.0" encoding="UTF-8"?>
<archetype-descriptor xmlns="https://maven.apache.org/plugins/maven-archetype-plugin/archetype-descriptor/1.2.0" name="holdfast">
  <requiredProperties>
    <requiredProperty key="kind">
      <defaultValue>war</defaultValue>
      <validationRegex>war|program</validationRegex>
    </requiredProperty>
  </requiredProperties>

  <fileSets>
    <fileSet filtered="true" encoding="UTF-8">
      <directory></directory>
      <includes>
        <include>README.md</include>
        <include>.gitignore</include>
        <include>.run/Tests.run.xml</include>
        <include>.run/Template JUnit.run.xml</include>
        <include>eclipse/Tests.launch</include>
      </includes>
    </fileSet>
    <fileSet filtered="true" packaged="true" encoding="UTF-8">
      <directory>src/main/java</directory>
      <includes>
        <include>Inventory.java</include>
        <include>Part.java</include>
      </includes>
    </fileSet>
    <fileSet filtered="true" packaged="true" encoding="UTF-8">
      <directory>src/test/java</directory>
      <includes>
        <include>*.java</include>
      </includes>
    </fileSet>

    <fileSet filtered="true" encoding="UTF-8" includeCondition="#if ($kind == 'program')true#{else}false#end">
      <directory></directory>
      <includes>
        <include>.run/Main.run.xml</include>
        <include>.run/Template Application.run.xml</include>
        <include>eclipse/Main.launch</include>
      </includes>
    </fileSet>
    <fileSet filtered="true" packaged="true" encoding="UTF-8" includeCondition="#if ($kind == 'program')true#{else}false#end">
      <directory>src/main/java</directory>
      <includes>
        <include>Main.java</include>
      </includes>
    </fileSet>

    <fileSet filtered="true" packaged="true" encoding="UTF-8" includeCondition="#if ($kind == 'war')true#{else}false#end">
      <directory>src/main/java</directory>
      <includes>
        <include>web/*.java</include>
      </includes>
    </fileSet>
    <fileSet filtered="true" encoding="UTF-8" includeCondition="#if ($kind == 'war')true#{else}false#end">
      <directory>src</directory>
      <includes>
        <include>main/resources/**</include>
        <include>main/webapp/**</include>
        <include>payara/**</include>
      </includes>
    </fileSet>
  </fileSets>
</archetype-descriptor>
