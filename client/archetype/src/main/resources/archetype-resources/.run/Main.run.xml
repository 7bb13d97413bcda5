<component name="ProjectRunConfigurationManager">
  <configuration default="false" name="Main" type="Application" factoryName="Application">
    <module name="${artifactId}" />
    <option name="MAIN_CLASS_NAME" value="${package}.Main" />
    <option name="PROGRAM_PARAMETERS" value="bolt 10" />
    <option name="VM_PARAMETERS" value="&quot;-javaagent:$PROJECT_DIR$/target/holdfast-enhancer.jar&quot;" />
    <method v="2">
      <option name="Maven.BeforeRunTask" enabled="true" file="$PROJECT_DIR$/pom.xml" goal="initialize" />
      <option name="Make" enabled="true" />
    </method>
  </configuration>
</component>
