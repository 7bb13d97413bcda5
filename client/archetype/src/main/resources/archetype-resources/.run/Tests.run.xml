<component name="ProjectRunConfigurationManager">
  <configuration default="false" name="Tests" type="JUnit" factoryName="JUnit">
    <module name="${artifactId}" />
    <option name="PACKAGE_NAME" value="${package}" />
    <option name="TEST_OBJECT" value="package" />
    <option name="VM_PARAMETERS" value="-ea &quot;-javaagent:$PROJECT_DIR$/target/holdfast-enhancer.jar&quot;" />
    <method v="2">
      <option name="Maven.BeforeRunTask" enabled="true" file="$PROJECT_DIR$/pom.xml" goal="initialize" />
      <option name="Make" enabled="true" />
    </method>
  </configuration>
</component>
