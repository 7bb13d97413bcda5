@echo off
rem The holdfast command of an installation on Windows.
rem No blocks in parentheses here: a path such as "Program Files (x86)" would end them.
setlocal DisableDelayedExpansion

set "JAVA=java.exe"
if defined JAVA_HOME set "JAVA=%JAVA_HOME:"=%\bin\java.exe"
"%JAVA%" -fullversion >nul 2>&1
if errorlevel 1 goto missing

rem The line is like: openjdk full version "17.0.2+8". Java 8 calls itself 1.8.
set "MAJOR=0"
for /f "tokens=4 delims=.+- " %%v in ('^""%JAVA%" -fullversion 2^>^&1^"') do set "MAJOR=%%~v"
set "MAJOR=%MAJOR:"=%"
if %MAJOR% LSS 17 goto old

rem The JVM's own warnings would go to standard output, which may be an export.
set "OPTIONS=-Xlog:disable -Xlog:all=warning,cds*=off:stderr"
if not "%~1"=="serve" set "OPTIONS=%OPTIONS% -XX:TieredStopAtLevel=1"
"%JAVA%" %OPTIONS% %JAVA_OPTS% -jar "%~dp0..\lib\holdfast-cli.jar" %*
exit /b %ERRORLEVEL%

:missing
>&2 echo holdfast: cannot run "%JAVA%"; install Java 17 or newer, or set JAVA_HOME to it
exit /b 1

:old
>&2 echo holdfast: "%JAVA%" is too old; install Java 17 or newer, or set JAVA_HOME to it
exit /b 1
